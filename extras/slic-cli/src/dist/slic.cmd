@echo off
rem Runs the slic program on the Java runtime that comes with it.
"%~dp0..\runtime\bin\java" "@%~dp0..\lib\jvm.flags" %JAVA_OPTS% -cp "%~dp0..\lib\slic.jar" io.slic.cli.Main %*

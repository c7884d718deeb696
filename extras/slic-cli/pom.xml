<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.slic</groupId>
    <artifactId>slic-parent</artifactId>
    <version>0.3.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>slic-cli</artifactId>
  <description>The slic command-line program.</description>

  <properties>
    <checkout>${project.basedir}/../..</checkout>
    <!-- A program: its classes are public only to each other. -->
    <maven.javadoc.skip>true</maven.javadoc.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.slic</groupId>
      <artifactId>slic-tcp</artifactId>
    </dependency>
    <dependency>
      <groupId>io.slic</groupId>
      <artifactId>slic-rpc</artifactId>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
      <version>4.7.7</version>
    </dependency>
    <dependency>
      <groupId>org.bouncycastle</groupId>
      <artifactId>bcpkix-jdk18on</artifactId>
      <version>1.87</version>
    </dependency>
    <dependency>
      <groupId>org.hdrhistogram</groupId>
      <artifactId>HdrHistogram</artifactId>
      <version>2.2.2</version>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.core</groupId>
      <artifactId>jackson-core</artifactId>
      <version>2.23.0</version>
    </dependency>
    <dependency>
      <groupId>io.prometheus</groupId>
      <artifactId>prometheus-metrics-core</artifactId>
      <version>1.10.0</version>
    </dependency>
    <dependency>
      <groupId>io.prometheus</groupId>
      <artifactId>prometheus-metrics-exporter-httpserver</artifactId>
      <version>1.10.0</version>
    </dependency>
    <dependency>
      <groupId>io.slic</groupId>
      <artifactId>slic-testkit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-core</artifactId>
      <version>1.18.0</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <resources>
      <resource>
        <directory>src/main/resources</directory>
        <filtering>true</filtering>
      </resource>
    </resources>
    <plugins>
      <plugin>
        <artifactId>maven-shade-plugin</artifactId>
        <executions>
          <execution>
            <goals>
              <goal>shade</goal>
            </goals>
            <configuration>
              <outputFile>${project.build.directory}/slic.jar</outputFile>
              <createDependencyReducedPom>false</createDependencyReducedPom>
              <filters>
                <filter>
                  <!-- Signatures and module descriptors describe the separate jars, not this one. -->
                  <artifact>*:*</artifact>
                  <excludes>
                    <exclude>module-info.class</exclude>
                    <exclude>META-INF/MANIFEST.MF</exclude>
                    <exclude>META-INF/*.SF</exclude>
                    <exclude>META-INF/*.DSA</exclude>
                    <exclude>META-INF/*.RSA</exclude>
                    <exclude>META-INF/versions/**</exclude>
                    <exclude>META-INF/services/java.security.Provider</exclude>
                  </excludes>
                </filter>
              </filters>
              <transformers>
                <transformer implementation="org.apache.maven.plugins.shade.resource.ServicesResourceTransformer"/>
                <transformer implementation="org.apache.maven.plugins.shade.resource.ManifestResourceTransformer">
                  <mainClass>io.slic.cli.Main</mainClass>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer">
                  <resource>META-INF/LICENSE.md</resource>
                </transformer>
              </transformers>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <!-- An archive of the program and a Java runtime, for the system and the processor of the JDK that builds it. -->
      <id>dist</id>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-antrun-plugin</artifactId>
            <version>3.2.0</version>
            <executions>
              <execution>
                <phase>package</phase>
                <goals>
                  <goal>run</goal>
                </goals>
                <configuration>
                  <target>
                    <property name="top" value="slic-${project.version}"/>
                    <property name="dist" location="${project.build.directory}/dist"/>
                    <property name="home" location="${dist}/${top}"/>
                    <delete dir="${dist}"/>
                    <mkdir dir="${dist}/work"/>
                    <copy todir="${home}/bin">
                      <fileset dir="src/dist" includes="slic,slic.cmd"/>
                    </copy>
                    <chmod file="${home}/bin/slic" perm="755"/>
                    <copy todir="${home}/lib" file="src/dist/jvm.flags"/>
                    <copy todir="${home}/lib" file="${project.build.directory}/slic.jar"/>
                    <!-- The class archive holds the jar's time, which must therefore survive the tar file. -->
                    <touch file="${home}/lib/slic.jar" millis="1700000000000"/>
                    <exec executable="${java.home}/bin/jlink" failonerror="true">
                      <arg line="--add-modules java.base,java.logging,java.naming,jdk.crypto.ec,jdk.httpserver,jdk.jfr"/>
                      <arg line="--add-modules jdk.management,jdk.net,jdk.unsupported"/>
                      <arg line="--no-header-files --no-man-pages --strip-java-debug-attributes --output"/>
                      <arg file="${home}/runtime"/>
                    </exec>
                    <exec executable="${java.home}/bin/java" failonerror="true">
                      <arg file="src/dist/ArchiveClasses.java"/>
                      <arg file="${home}"/>
                      <arg file="${dist}/work"/>
                    </exec>
                    <tar destfile="${project.build.directory}/${top}.tar.gz" compression="gzip" longfile="gnu">
                      <tarfileset dir="${dist}" filemode="755" includes="${top}/**/bin/*,${top}/**/jspawnhelper"/>
                      <tarfileset dir="${dist}" includes="${top}/**" excludes="${top}/**/bin/*,${top}/**/jspawnhelper"/>
                    </tar>
                  </target>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>

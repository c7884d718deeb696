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

  <artifactId>slic-testkit-rpc</artifactId>
  <description>The part of the test kit that gives RPC clients and servers in memory.</description>

  <properties>
    <checkout>${project.basedir}/../..</checkout>
  </properties>

  <!-- This cannot be in slic-testkit, which the tests of slic-tcp and slic-rpc depend on. -->
  <dependencies>
    <dependency>
      <groupId>io.slic</groupId>
      <artifactId>slic-rpc</artifactId>
    </dependency>
    <dependency>
      <groupId>io.slic</groupId>
      <artifactId>slic-testkit</artifactId>
    </dependency>
  </dependencies>
</project>

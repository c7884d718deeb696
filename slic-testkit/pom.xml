<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.slic</groupId>
    <artifactId>slic-parent</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>slic-testkit</artifactId>
  <description>In-memory pipes, faulty links and a scripted peer for tests.</description>

  <dependencies>
    <dependency>
      <groupId>io.slic</groupId>
      <artifactId>slic-core</artifactId>
    </dependency>
    <!-- Only the JUnit extension and the transport contract need these; whoever uses those has them already. -->
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter-api</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>org.assertj</groupId>
      <artifactId>assertj-core</artifactId>
      <scope>compile</scope>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>org.junit.platform</groupId>
      <artifactId>junit-platform-testkit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>

<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.slic</groupId>
    <artifactId>slic-parent</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>slic-core</artifactId>
  <description>Slic connections and streams over any duplex byte stream.</description>

  <dependencies>
    <dependency>
      <groupId>net.jqwik</groupId>
      <artifactId>jqwik</artifactId>
      <version>1.9.3</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.lincheck</groupId>
      <artifactId>lincheck</artifactId>
      <version>3.7</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <profiles>
    <profile>
      <!-- Lincheck rewrites classes through an agent that it loads itself. -->
      <id>stress</id>
      <properties>
        <argLine>-XX:+EnableDynamicAgentLoading -Xshare:off</argLine>
      </properties>
    </profile>
    <profile>
      <id>mutation</id>
      <build>
        <plugins>
          <plugin>
            <groupId>org.pitest</groupId>
            <artifactId>pitest-maven</artifactId>
            <version>1.30.2</version>
            <dependencies>
              <dependency>
                <groupId>org.pitest</groupId>
                <artifactId>pitest-junit5-plugin</artifactId>
                <version>1.2.3</version>
              </dependency>
            </dependencies>
            <configuration>
              <targetClasses>io.slic.internal.protocol.*,io.slic.internal.wire.*</targetClasses>
              <targetTests>io.slic.internal.protocol.*Test,io.slic.internal.wire.*Test</targetTests>
              <threads>2</threads>
              <mutationThreshold>90</mutationThreshold>
              <outputFormats>CSV,HTML</outputFormats>
              <parseSurefireConfig>false</parseSurefireConfig>
              <jvmArgs>-Dslic.seed=1,-Dslic.seeds=600,-Xmx1g,-XX:+UseSerialGC</jvmArgs>
            </configuration>
            <executions>
              <execution>
                <phase>test</phase>
                <goals>
                  <goal>mutationCoverage</goal>
                </goals>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>

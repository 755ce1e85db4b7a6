<?xml version="1.0" encoding="UTF-8"?>
<!-- Only names the library to fetch; interop.mk compiles the driver with javac. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>fury.interop</groupId>
  <artifactId>fory-peer</artifactId>
  <version>0</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.apache.fory</groupId>
      <artifactId>fory-core</artifactId>
      <version>1.6.0</version>
    </dependency>
  </dependencies>
</project>

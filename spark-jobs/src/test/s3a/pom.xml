<?xml version="1.0" encoding="UTF-8"?>
<!-- Hadoop's connector for S3, which the tests put in PHASEFLOW_JARS as a user would. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>io.phaseflow</groupId>
  <artifactId>s3a</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.hadoop</groupId>
      <artifactId>hadoop-aws</artifactId>
      <version>3.4.2</version>
    </dependency>
  </dependencies>
</project>

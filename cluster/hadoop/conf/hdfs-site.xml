<?xml version="1.0"?>
<configuration>
  <property><name>dfs.namenode.name.dir</name><value>file://${hadoop.home.dir}/data/name</value></property>
  <property><name>dfs.datanode.data.dir</name><value>file://${hadoop.home.dir}/data/blocks</value></property>
  <property><name>dfs.replication</name><value>1</value></property>

  <property><name>dfs.namenode.http-address</name><value>localhost:9870</value></property>
  <property><name>dfs.datanode.hostname</name><value>localhost</value></property>
  <property><name>dfs.datanode.address</name><value>localhost:9866</value></property>
  <property><name>dfs.datanode.ipc.address</name><value>localhost:9867</value></property>
  <property><name>dfs.datanode.http.address</name><value>localhost:9864</value></property>

  <!-- Become writable as soon as the DataNode reports, even if a stop cut a block short. -->
  <property><name>dfs.namenode.safemode.threshold-pct</name><value>0</value></property>
  <property><name>dfs.namenode.safemode.extension</name><value>0</value></property>
  <property><name>dfs.heartbeat.interval</name><value>1</value></property>

  <!-- Closing a file often has to wait for the DataNode's report: 400 ms by default. -->
  <property><name>dfs.client.block.write.locateFollowingBlock.initial.delay.ms</name><value>5</value></property>
  <property><name>dfs.client.block.write.locateFollowingBlock.retries</name><value>12</value></property>
</configuration>

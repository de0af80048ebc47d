<?xml version="1.0"?>
<configuration>
  <property><name>yarn.resourcemanager.hostname</name><value>localhost</value></property>

  <!-- Each NodeManager is started with -Dnode=1 or -Dnode=2. -->
  <property><name>yarn.nodemanager.hostname</name><value>localhost</value></property>
  <property><name>yarn.nodemanager.address</name><value>localhost:804${node}</value></property>
  <property><name>yarn.nodemanager.localizer.address</name><value>localhost:805${node}</value></property>
  <property><name>yarn.nodemanager.webapp.address</name><value>localhost:806${node}</value></property>
  <property><name>yarn.nodemanager.local-dirs</name><value>${hadoop.tmp.dir}/node${node}</value></property>
  <property><name>yarn.nodemanager.log-dirs</name><value>${hadoop.home.dir}/logs/userlogs</value></property>
  <property><name>yarn.nodemanager.aux-services</name><value>mapreduce_shuffle</value></property>
  <property><name>yarn.nodemanager.user-home-dir</name><value>${hadoop.home.dir}/home</value></property>

  <property><name>yarn.nodemanager.resource.memory-mb</name><value>6144</value></property>
  <property><name>yarn.scheduler.minimum-allocation-mb</name><value>256</value></property>
  <property><name>yarn.scheduler.maximum-allocation-mb</name><value>6144</value></property>
  <property><name>yarn.nodemanager.pmem-check-enabled</name><value>true</value></property>
  <property><name>yarn.nodemanager.vmem-check-enabled</name><value>false</value></property>
  <!-- While this is true the memory check leaves the killing to cgroups, which are not in use. -->
  <property><name>yarn.nodemanager.resource.memory.enforced</name><value>false</value></property>

  <!-- A developer's disk is often more than 90% full. -->
  <property>
    <name>yarn.nodemanager.disk-health-checker.max-disk-utilization-per-disk-percentage</name>
    <value>100</value>
  </property>

  <!-- Containers are handed out on heartbeats. -->
  <property><name>yarn.resourcemanager.nodemanagers.heartbeat-interval-ms</name><value>100</value></property>
  <property><name>yarn.client.application-client-protocol.poll-interval-ms</name><value>50</value></property>

  <!-- Do not list every container's files before it starts. -->
  <property><name>yarn.nodemanager.log-container-debug-info.enabled</name><value>false</value></property>

  <!-- Without these a client waits 15 minutes for a ResourceManager that is gone. -->
  <property><name>yarn.resourcemanager.connect.max-wait.ms</name><value>3000</value></property>
  <property><name>yarn.resourcemanager.connect.retry-interval.ms</name><value>200</value></property>
</configuration>

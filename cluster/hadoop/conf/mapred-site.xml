<?xml version="1.0"?>
<configuration>
  <property><name>mapreduce.framework.name</name><value>yarn</value></property>
  <property><name>mapreduce.client.submit.file.replication</name><value>1</value></property>

  <!-- Any free port, since two NodeManagers share the machine. -->
  <property><name>mapreduce.shuffle.port</name><value>0</value></property>

  <!-- There is no history server. An empty address stops clients from waiting for one. -->
  <property><name>mapreduce.jobhistory.address</name><value></value></property>

  <!-- The class archive needs Hadoop's jars first on the classpath, but YARN puts the job's folder there. -->
  <property><name>mapreduce.application.classpath</name><value>$HADOOP_CONF_DIR,$HADOOP_HOME/lib/*</value></property>
  <property>
    <name>container.java.opts</name>
    <value>@$HADOOP_CONF_DIR/java.options -cp $HADOOP_HOME/lib/*:$CLASSPATH</value>
  </property>
  <property><name>yarn.app.mapreduce.am.admin-command-opts</name><value>${container.java.opts}</value></property>
  <property><name>mapreduce.admin.map.child.java.opts</name><value>${container.java.opts}</value></property>
  <property><name>mapreduce.admin.reduce.child.java.opts</name><value>${container.java.opts}</value></property>

  <property><name>yarn.app.mapreduce.am.resource.mb</name><value>768</value></property>
  <property><name>yarn.app.mapreduce.am.command-opts</name><value>-Xmx400m</value></property>

  <!-- On one machine a slow task is short of processors, and a second attempt would only take more. -->
  <property><name>mapreduce.map.speculative</name><value>false</value></property>
  <property><name>mapreduce.reduce.speculative</name><value>false</value></property>

  <!-- By default these poll every one to five seconds. -->
  <property><name>yarn.app.mapreduce.am.scheduler.heartbeat.interval-ms</name><value>50</value></property>
  <property><name>mapreduce.client.completion.pollinterval</name><value>100</value></property>
  <property><name>mapreduce.client.progressmonitor.pollinterval</name><value>100</value></property>
</configuration>

package shards

const configXML = `<yandex>
  <listen_host>127.0.0.1</listen_host>
  <http_port>$HTTP</http_port>
  <tcp_port>$NATIVE</tcp_port>
  <path>$FOLDER/data/</path>
  <tmp_path>$FOLDER/tmp/</tmp_path>
  <logger><level>warning</level><log>$FOLDER/log</log></logger>
  <users_config>users.xml</users_config>
  <default_profile>default</default_profile>
  <mark_cache_size>268435456</mark_cache_size>
  <uncompressed_cache_size>1073741824</uncompressed_cache_size>
  <timezone>UTC</timezone>
  <remote_servers><$CLUSTER>
    <shard><replica><host>127.0.0.1</host><port>$FIRST</port><password>$PASSWORD</password></replica></shard>
    <shard><replica><host>127.0.0.1</host><port>$SECOND</port><password>$PASSWORD</password></replica></shard>
  </$CLUSTER></remote_servers>
</yandex>`

const access = `<password>$PASSWORD</password><networks><ip>127.0.0.1</ip></networks><quota>default</quota>`

const usersXML = `<yandex>
  <profiles>
    <default/>
    <reader><readonly>1</readonly></reader>
    <hasty>
      <max_block_size>256</max_block_size>
      <max_rows_to_read>1000</max_rows_to_read>
      <read_overflow_mode>break</read_overflow_mode>
    </hasty>
  </profiles>
  <users>
    <default><profile>default</profile>` + access + `</default>
    <reader><profile>reader</profile>` + access + `</reader>
    <hasty><profile>hasty</profile>` + access + `</hasty>
  </users>
  <quotas><default/></quotas>
</yandex>`

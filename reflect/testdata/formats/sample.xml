<?xml version="1.0" encoding="UTF-8"?>
<settings _version="2">
  <title>Zoë's café &lt;&amp;&gt; €5</title>
  <on>true</on>
  <port>8080</port>
  <id>18446744073709551615</id>
  <ratios>
    <item>0.5</item>
    <item>-0</item>
    <item>NaN</item>
    <item>-Infinity</item>
    <item>1e+21</item>
  </ratios>
  <since>2024-02-29T12:00:00.000Z</since>
  <key>AAH/</key>
  <level>High</level>
  <texts>
    <item _null="true"/>
    <item>null</item>
    <item/>
    <item> padded </item>
    <item>two&#13;
lines</item>
    <item _escaped="true">nul\u0000 \u005c \ud800</item>
  </texts>
  <none/>
  <tags>
    <item>a</item>
    <item>b</item>
  </tags>
  <names>
    <item>
      <item>1</item>
      <item>one</item>
    </item>
  </names>
  <byKey>
    <entry _key="a.b 100%">
      <item>-1</item>
      <item>false</item>
    </entry>
    <entry _key="[x]=&quot;y&quot;">
      <item>1</item>
      <item>true</item>
    </entry>
  </byKey>
  <pets>
    <item>
      <kind>animal</kind>
      <name>Tom</name>
    </item>
    <item>
      <kind>dog</kind>
      <name>Rex</name>
      <tricks>3</tricks>
    </item>
  </pets>
  <extra>{"big":{"$bigint":"1"},"large":100000000000000000000}</extra>
</settings>

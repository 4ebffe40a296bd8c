<?xml version="1.0" encoding="UTF-8"?>
<oem xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:ndm="urn:ccsds:schema:ndmxml" xsi:noNamespaceSchemaLocation="https://sanaregistry.org/r/ndmxml_unqualified/ndmxml-3.0.0-master-3.0.xsd" id="CCSDS_OEM_VERS" version="3.0">
  <header>
    <CREATION_DATE>2020-01-03T00:00:00</CREATION_DATE>
    <ORIGINATOR>EXAMPLE</ORIGINATOR>
  </header>
  <body>
    <segment>
      <metadata>
        <COMMENT>hiltonframes: MOE_EARTH has pn_model = 1980</COMMENT>
        <OBJECT_NAME>UNKNOWN</OBJECT_NAME>
        <OBJECT_ID>UNKNOWN</OBJECT_ID>
        <CENTER_NAME>EARTH</CENTER_NAME>
        <REF_FRAME>MOE_EARTH</REF_FRAME>
        <REF_FRAME_EPOCH>2010-01-01T00:00:00</REF_FRAME_EPOCH>
        <TIME_SYSTEM>UTC</TIME_SYSTEM>
        <START_TIME>2020-01-03T00:00:00</START_TIME>
        <STOP_TIME>2020-01-03T00:00:00</STOP_TIME>
      </metadata>
      <data>
        <stateVector>
          <EPOCH>2020-01-03T00:00:00</EPOCH>
          <X>6.799979787126656e+03</X>
          <Y>1.520641930419085e+01</Y>
          <Z>6.607532131004930e+00</Z>
          <X_DOT>-1.656411844779914e-02</X_DOT>
          <Y_DOT>4.799981479203771e+00</Y_DOT>
          <Z_DOT>5.999991952434672e+00</Z_DOT>
        </stateVector>
      </data>
    </segment>
  </body>
</oem>

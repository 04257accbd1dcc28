<?xml version="1.0" encoding="UTF-8"?>
<catalog>
  <shelf topic="Rivers">
    <book id="r1"><title>Slow Water</title><publisher>Heron Press</publisher><year>2019</year><price>24.50</price><sold>310</sold><tag>travel</tag><tag>maps</tag></book>
    <book id="r2"><title>The Delta Year</title><publisher>Heron Press</publisher><year>2021</year><price>31.00</price><sold>125</sold><tag>travel</tag></book>
    <book id="r3"><title>Locks &amp; Weirs</title><publisher>Millrace</publisher><year>2021</year><price>45.90</price><sold>48</sold><tag>engineering</tag></book>
    <book id="r4"><title>Upstream</title><publisher>Quayside</publisher><year>2023</year><price>18.00</price><sold>920</sold></book>
  </shelf>
  <shelf topic="Trees">
    <book id="t1"><title>Counting Rings</title><publisher>Millrace</publisher><year>2018</year><price>39.90</price><sold>77</sold><tag>science</tag></book>
    <book id="t2"><title>Twigs in Winter</title><publisher>Heron Press</publisher><year>2021</year><price>12.75</price><sold>1460</sold><tag>science</tag><tag>field guide</tag></book>
    <book id="t3"><title>An Atlas of Orchards</title><publisher>Quayside</publisher><year>2023</year><price>58.00</price><sold>203</sold><tag>maps</tag></book>
    <book id="t4"><title>Coppice</title><publisher>Millrace</publisher><year>2024</year><price>21.40</price><sold>365</sold></book>
  </shelf>
</catalog>

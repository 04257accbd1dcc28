<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE library [<!ATTLIST book id ID #IMPLIED>]>
<?shelf north?>
<library xmlns:n="urn:notes">
  <!-- stock of May -->
  <book id="a" year="2005"><by>Ann</by><by>Bø</by><price>10.10</price></book>
  <book id="b" year="2005"><by>Bø</by><price>20.25</price><n:note>A <i>fine</i> copy</n:note></book>
  <book id="c" year="2011"><by>Cy</by><price>5</price><lost/></book>
</library>

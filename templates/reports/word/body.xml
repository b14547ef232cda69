{% import "word/blocks.xml" as blocks with context %}
{% from "word/text.xml" import p, runs, tab, heading, field, begin_field, end_field with context %}
<w:body xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"
  xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"
  xmlns:wp="http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing"
  xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main"
  xmlns:pic="http://schemas.openxmlformats.org/drawingml/2006/picture">
{{ p("Title", document.name) }}
{{ p("Subtitle", "  " ~ document.title, before=runs(document.trial, "Strong")) }}
{{ p("Date", document.dateline) }}
{% for block in document.front | select %}
{{ blocks[block | kind](block) }}
{% endfor %}
{% if contents %}
<w:p><w:pPr><w:pStyle w:val="TOCHeading"/>{% if parts[0].style == "new-page" %}<w:pageBreakBefore/>{% endif %}</w:pPr>{{ runs("Contents") }}</w:p>
{% for level, entry in contents %}
<w:p><w:pPr><w:pStyle w:val="TOC{{ level }}"/></w:pPr>
{% if loop.first %}{{ begin_field('TOC \\o "1-2" \\h') }}{% endif %}
<w:hyperlink w:anchor="{{ entry | anchor }}">{{ runs(entry) }}{{ tab() }}{{ field("PAGEREF " ~ entry | anchor ~ " \\h") }}</w:hyperlink>
{% if loop.last %}{{ end_field() }}{% endif %}
</w:p>
{% endfor %}
{% endif %}
{% for part in parts %}
{{ heading("Heading1", part.heading, part.style == "new-page") }}
{% for block in part.blocks %}
{{ blocks[block | kind](block) }}
{% endfor %}
{% endfor %}
</w:body>

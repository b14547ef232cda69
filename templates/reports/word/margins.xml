{# The header's paragraph, and then the footer's. #}
{% from "word/text.xml" import p, runs, tab, field with context %}
{% set access, readers = document.banner %}
<w:body xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
{{ p("Header", before=runs(" " ~ access ~ " ", "OpenMark" if access == "OPEN" else "ClosedMark") + runs("  " ~ readers) + tab() + runs(document.trial)) }}
{{ p("Footer", document.name ~ " · " ~ document.dateline, after=tab() + runs("page ") + field("PAGE", 1) + runs(" of ") + field("NUMPAGES", 1)) }}
</w:body>

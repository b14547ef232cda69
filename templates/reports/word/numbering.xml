{% macro level(place, style, format, text, indent) %}
<w:lvl w:ilvl="{{ place }}"><w:start w:val="1"/><w:numFmt w:val="{{ format }}"/><w:pStyle w:val="{{ style }}"/>{% if not indent %}<w:suff w:val="space"/>{% endif %}<w:lvlText w:val="{{ text }}"/><w:pPr><w:ind w:left="{{ indent }}" w:hanging="{{ indent }}"/></w:pPr></w:lvl>
{% endmacro %}
<w:numbering xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
<w:abstractNum w:abstractNumId="1"><w:multiLevelType w:val="multilevel"/>{{ level(0, "Heading1", "decimal", "%1.", 0) }}{{ level(1, "Heading2", "decimal", "%1.%2", 0) }}</w:abstractNum>
<w:abstractNum w:abstractNumId="2">{{ level(0, "ListBullet", "bullet", "•", 280) }}</w:abstractNum>
<w:num w:numId="1"><w:abstractNumId w:val="1"/></w:num>
<w:num w:numId="2"><w:abstractNumId w:val="2"/></w:num>
</w:numbering>

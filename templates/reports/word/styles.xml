{# Word's report.css. Sizes are in points. Calibri comes with Word, and is as narrow as our typeface. #}
{% set INK, GREY, BLACK = "1B3A57", "4A5360", "14181D" %}

{% macro letters(size=0, colour="", bold=false, fill="") %}
<w:rPr>
{% if bold %}<w:b/><w:bCs/>{% endif %}
{% if colour %}<w:color w:val="{{ colour }}"/>{% endif %}
{% if size %}<w:sz w:val="{{ (2 * size) | round | int }}"/><w:szCs w:val="{{ (2 * size) | round | int }}"/>{% endif %}
{% if fill %}<w:shd w:val="clear" w:color="auto" w:fill="{{ fill }}"/>{% endif %}
</w:rPr>
{% endmacro %}

{% macro line(side, eighths, colour, space=0) -%}
<w:{{ side }} w:val="single" w:sz="{{ eighths }}" w:space="{{ space }}" w:color="{{ colour }}"/>
{%- endmacro %}

{% macro paragraph(name, before=0, after=0, keep=false, list=none, border="", fill="", leader="", indent=0, align="", level=none) %}
{% set id = name.replace("toc", "TOC").replace(" ", "") %}
<w:style w:type="paragraph" w:styleId="{{ id[0] | upper }}{{ id[1:] }}"><w:name w:val="{{ name }}"/><w:basedOn w:val="Normal"/>{% if level is not none %}<w:next w:val="BodyText"/>{% endif %}<w:qFormat/>
<w:pPr>
{% if keep %}<w:keepNext/>{% endif %}
{% if list %}<w:numPr><w:ilvl w:val="{{ list[1] }}"/><w:numId w:val="{{ list[0] }}"/></w:numPr>{% endif %}
{% if border %}<w:pBdr>{{ border }}</w:pBdr>{% endif %}
{% if fill %}<w:shd w:val="clear" w:color="auto" w:fill="{{ fill }}"/>{% endif %}
{% if leader %}<w:tabs><w:tab w:val="right" w:leader="{{ leader }}" w:pos="{{ text_width }}"/></w:tabs>{% endif %}
<w:spacing w:before="{{ 20 * before }}" w:after="{{ 20 * after }}"/>
{% if indent %}<w:ind w:left="{{ 20 * indent }}"/>{% endif %}
{% if align %}<w:jc w:val="{{ align }}"/>{% endif %}
{% if level is not none %}<w:outlineLvl w:val="{{ level }}"/>{% endif %}
</w:pPr>
{{ letters(**kwargs) }}
</w:style>
{% endmacro %}

{% macro character(name) %}
<w:style w:type="character" w:styleId="{{ name.replace(' ', '') }}"><w:name w:val="{{ name }}"/>{{ letters(**kwargs) }}</w:style>
{% endmacro %}

{# A table's style sets the size of its type, so the styles of its paragraphs set none. #}
{% macro table(name, size, above, beside, is_ruled=true) %}
<w:style w:type="table" w:styleId="{{ name }}Table"><w:name w:val="Report {{ name }}"/>{{ letters(size) }}
<w:tblPr><w:tblStyleRowBandSize w:val="1"/>
{% if is_ruled %}<w:tblBorders>{{ line("top", 6, BLACK) }}{{ line("bottom", 6, BLACK) }}</w:tblBorders>{% endif %}
<w:tblCellMar>{% for side, room in [("top", above), ("left", beside), ("bottom", above), ("right", beside)] %}<w:{{ side }} w:w="{{ (20 * room) | int }}" w:type="dxa"/>{% endfor %}</w:tblCellMar>
</w:tblPr>
<w:tblStylePr w:type="band2Horz"><w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="F1F4F7"/></w:tcPr></w:tblStylePr>
</w:style>
{% endmacro %}

<w:styles xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
<w:docDefaults>
<w:rPrDefault><w:rPr><w:rFonts w:ascii="Calibri" w:hAnsi="Calibri" w:cs="Arial"/><w:sz w:val="20"/><w:szCs w:val="20"/><w:lang w:val="en-GB"/></w:rPr></w:rPrDefault>
<w:pPrDefault><w:pPr><w:widowControl/></w:pPr></w:pPrDefault>
</w:docDefaults>
<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/></w:style>
{{ paragraph("Body Text", after=6) }}
{{ paragraph("Title", after=4, size=22, colour=INK, bold=true) }}
{{ paragraph("Subtitle", after=2, size=11.5) }}
{{ paragraph("Date", after=12, border=line("bottom", 10, INK, 6), colour=GREY) }}
{{ paragraph("heading 1", 16, 5, keep=true, list=(1, 0), level=0, size=12.5, colour=INK, bold=true) }}
{{ paragraph("heading 2", 12, 4, keep=true, list=(1, 1), level=1, size=10.5, colour=INK, bold=true) }}
{{ paragraph("heading 3", 12, 4, keep=true, level=2, size=10.5, colour=INK, bold=true) }}
{{ paragraph("TOC Heading", 16, 5, keep=true, size=12.5, colour=INK, bold=true) }}
{{ paragraph("toc 1", 3, leader="dot") }}
{{ paragraph("toc 2", leader="dot", indent=14, size=9) }}
{{ paragraph("header", leader="none", size=8, colour=GREY) }}
{{ paragraph("footer", leader="none", size=8, colour=GREY) }}
{{ paragraph("Headline", 3, 9, border=line("top", 4, "EEF2F6", 6) + line("left", 24, INK, 8) + line("bottom", 4, "EEF2F6", 6), fill="EEF2F6", indent=11, size=12.5, bold=true) }}
{{ paragraph("Lead", after=6, keep=true) }}
{{ paragraph("Caveat", after=6, size=9.5, colour=GREY) }}
{{ paragraph("Quote", after=6, border=line("left", 12, "B9C1CB", 8), indent=10) }}
{{ paragraph("Label", after=2, keep=true, bold=true) }}
{{ paragraph("List Bullet", after=4, list=(2, 0)) }}
{{ paragraph("caption", 6, 3, keep=true, size=9, bold=true) }}
{{ paragraph("Picture", align="center") }}
{{ paragraph("Note", 3, 8, size=8, colour=GREY) }}
{{ paragraph("Gap", size=6) }}
{{ paragraph("Prompt", size=8, colour=GREY) }}
{{ paragraph("Table Text") }}
{{ paragraph("Table Detail", indent=10) }}
{{ paragraph("Table Figure", align="right") }}
{{ paragraph("Table Centre", align="center") }}
{{ paragraph("Table Label", colour=GREY, bold=true) }}
{{ paragraph("Table Group", 4, keep=true, colour=INK, bold=true) }}
{{ character("Strong", bold=true) }}
{{ character("To Complete", bold=true, fill="FFF0A8") }}
{{ character("Closed Mark", size=9, colour="FFFFFF", bold=true, fill=BLACK) }}
{{ character("Open Mark", size=9, colour=BLACK, bold=true, fill="EEF2F6") }}
{{ table("Plain", 9, 2.4, 4) }}
{{ table("Dense", 8.5, 1.5, 3.5) }}
{{ table("Tight", 7.5, 1.5, 1.5) }}
{{ table("Bare", 9, 1.5, 4, is_ruled=false) }}
{{ table("Box", 9.5, 5, 9, is_ruled=false) }}
</w:styles>

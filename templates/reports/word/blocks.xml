{# A macro for each kind of block, as in ../blocks.html. #}
{% from "word/text.xml" import p, runs, heading, caption, drawing with context %}
{% set STYLES = {"headline": "Headline", "lead": "Lead", "lead-in": "Lead", "caveat": "Caveat", "quote": "Quote"} %}
{% set BOX = ["top", "left", "bottom", "right"] %}

{% macro grid(style, widths, is_striped=false) %}
<w:tbl><w:tblPr><w:tblStyle w:val="{{ style }}"/><w:tblW w:w="{{ text_width }}" w:type="dxa"/><w:tblLayout w:type="fixed"/><w:tblLook w:val="{{ '0400' if is_striped else '0600' }}" w:noHBand="{{ 0 if is_striped else 1 }}" w:noVBand="1"/></w:tblPr>
<w:tblGrid>{% for width in widths %}<w:gridCol w:w="{{ (width * text_width / 100) | int }}"/>{% endfor %}</w:tblGrid>
{{ caller() }}
</w:tbl>
{% endmacro %}

{% macro row(is_header=false, height=0) -%}
<w:tr><w:trPr><w:cantSplit/>{% if height %}<w:trHeight w:val="{{ height }}"/>{% endif %}{% if is_header %}<w:tblHeader/>{% endif %}</w:trPr>{{ caller() }}</w:tr>
{% endmacro %}

{# `widths` are those of the columns that it covers. #}
{% macro cell(widths, content, borders=(), align="", is_flush=false) -%}
<w:tc><w:tcPr><w:tcW w:w="{{ (widths | sum * text_width / 100) | int }}" w:type="dxa"/>
{%- if widths[1:] %}<w:gridSpan w:val="{{ widths | length }}"/>{% endif %}
{%- if borders %}<w:tcBorders>{% for side in borders %}<w:{{ side }} w:val="single" w:sz="4" w:color="14181D"/>{% endfor %}</w:tcBorders>{% endif %}
{%- if is_flush %}<w:tcMar><w:left w:w="0" w:type="dxa"/><w:right w:w="0" w:type="dxa"/></w:tcMar>{% endif %}
{%- if align %}<w:vAlign w:val="{{ align }}"/>{% endif -%}
</w:tcPr>{{ content }}</w:tc>
{%- endmacro %}

{# Word joins two tables that have no paragraph between them. #}
{% macro note(text) %}{{ p("Note" if text else "Gap", text) }}{% endmacro %}

{% macro subheading(block) %}{{ heading("Heading2", block.text) if block.is_listed else p("Heading3", block.text) }}{% endmacro %}

{% macro paragraph(block) %}
{{ p(STYLES.get(block.style, "BodyText"), block.text, before=runs(block.heading ~ ". ", "Strong") if block.heading else "") }}
{% endmacro %}

{% macro items(block) %}
{% set lines %}
{% if block.heading %}{{ p("Label", block.heading) }}{% endif %}
{% for item in block.items %}{{ p("ListBullet", item) }}{% endfor %}
{% endset %}
{% if block.style == "plain" %}
{{ lines }}
{% else %}
{% call grid("BoxTable", [100]) %}<w:tr>{{ cell([100], lines, BOX) }}</w:tr>{% endcall %}
{{ note("") }}
{% endif %}
{% endmacro %}

{% macro facts(block) %}
{% if block.pairs %}
{% call grid("BareTable", [22, 78]) %}
{% for name, value in block.pairs %}
{% set keep = not loop.last %}
{% call row() %}{{ cell([22], p("TableLabel", name, keep)) }}{{ cell([78], p("TableText", value, keep)) }}{% endcall %}
{% endfor %}
{% endcall %}
{{ note("") }}
{% endif %}
{% endmacro %}

{% macro figure(block) %}
{{ caption("Figure", next_figure(), block.caption) }}
{{ p("Picture", keep=block.note, before=drawing(picture(block.svg), block.caption)) }}
{{ note(block.note) }}
{% endmacro %}

{% macro cells(table, widths, texts, keep, is_header=false, bold=false) -%}
{% if not is_header and texts is heading -%}
{{ cell(widths, p("TableGroup", texts[0])) }}
{%- else %}
{% for text in texts -%}
{% set style = "TableFigure" if loop.index > table.text_columns else "TableDetail" if loop.first and texts is indented else "TableText" %}
{{ cell([widths[loop.index0]], p(style, text | trim, keep, bold=is_header or bold), ["bottom"] if is_header else (), "bottom" if is_header else "") }}
{%- endfor %}
{% endif %}
{%- endmacro %}

{% macro table(block) %}
{% set fit = block | fitted %}
{{ caption("Table", next_table(), block.caption) }}
{% call grid(fit.type.name | title ~ "Table", fit.widths, is_striped=fit.type.name != "plain") %}
{% if block.spans %}
{% call row(is_header=true) %}
{% for text, columns in block.spans %}
{% set start = block.spans[:loop.index0] | sum(attribute=1) %}
{{ cell(fit.widths[start:start + columns], p("TableCentre", text, true, bold=true), ["bottom"] if text else (), "bottom") }}
{% endfor %}
{% endcall %}
{% endif %}
{% if block.header %}
{% call row(is_header=true) %}{{ cells(block, fit.widths, block.header, true, is_header=true) }}{% endcall %}
{% endif %}
{% for texts in block.rows %}
{% set keep = block.note if loop.last else block is short or loop.index < 3 %}
{% call row() %}{{ cells(block, fit.widths, texts, keep, bold=not block.header and loop.index is even) }}{% endcall %}
{% endfor %}
{% endcall %}
{{ note(block.note) }}
{% endmacro %}

{# Each strip is cut in two, so that the border between its halves is the line of no difference. #}
{% macro forest(block) %}
{% set fit, half = block.table | fitted(100 - plot_width), plot_width / 2 %}
{{ caption("Table", next_table(), block.table.caption) }}
{% call grid(fit.type.name | title ~ "Table", fit.widths + [half, half]) %}
{% call row(is_header=true) %}{{ cells(block.table, fit.widths, block.table.header, true, is_header=true) }}{{ cell([half, half], p("TableText", keep=true), ["bottom"]) }}{% endcall %}
{% for texts in block.table.rows %}
{% set strip = block.strips[loop.index0] and picture(block.strips[loop.index0], plot_width - 0.2) %}
{% call row() %}
{{ cells(block.table, fit.widths, texts, true) }}
{{ cell([half], p("TableFigure", keep=true, before=strip and drawing(strip, "The difference and its interval, below zero", "r")), ["right"], is_flush=true) }}
{{ cell([half], p("TableText", keep=true, before=strip and drawing(strip, "The difference and its interval, above zero", "l")), is_flush=true) }}
{% endcall %}
{% endfor %}
{% call row() %}{{ cell(fit.widths, p("TableText", keep=block.table.note)) }}{{ cell([half, half], p("TableCentre", before=drawing(picture(block.axis, plot_width - 0.2), "The plot's axis")), is_flush=true) }}{% endcall %}
{% endcall %}
{{ note(block.table.note) }}
{% endmacro %}

{% macro counts(lines, style) -%}
{% for label, patients in lines.items() %}{{ p(style, label ~ ": ", true, after=runs(patients | string, "Strong")) }}{% else %}{{ p(style) }}{% endfor %}
{%- endmacro %}

{# A table, and not a picture, so that its words can be edited. #}
{% macro flow(block) %}
{% set widths, nothing = block | flow_widths, p("TableText", keep=true) %}
{{ caption("Figure", next_figure(), block.caption) }}
{% call grid("BareTable", widths) %}
{% call row() %}{{ cell(widths[:1], nothing) }}{{ cell(widths[1:], counts(block.top, "TableCentre"), BOX) }}{% endcall %}
{% for stage, boxes in block.stages.items() %}
{% call row() %}{% for width in widths %}{{ cell([width], p("TableCentre", "↓" if loop.index is even else "", true)) }}{% endfor %}{% endcall %}
{% call row() %}
{{ cell(widths[:1], p("TableLabel", stage, true), align="center") }}
{% for box in boxes %}{% if not loop.first %}{{ cell([widths[2]], nothing) }}{% endif %}{{ cell([widths[1]], counts(box, "TableText"), BOX, "center") }}{% endfor %}
{% endcall %}
{% endfor %}
{% endcall %}
{{ note(block.note) }}
{% endmacro %}

{% macro form(block) %}
{% for choice in block.choices %}{{ p("BodyText", "☐  " ~ choice, true) }}{% endfor %}
{% call grid("BareTable", [39, 39, 22]) %}
{% if block.choices %}
{% call row(height=1250) %}{{ cell([39, 39, 22], p("Prompt", "Reasons, and any conditions", true), BOX) }}{% endcall %}
{% endif %}
{% for role in block.signatories %}
{% set keep = not loop.last %}
{% call row(height=620) %}{% for width, text in [(39, role ~ ": name"), (39, "Signature"), (22, "Date")] %}{{ cell([width], p("Prompt", text, keep), ["bottom"], "bottom") }}{% endfor %}{% endcall %}
{% endfor %}
{% endcall %}
{{ note("") }}
{% endmacro %}

{# Words, paragraphs and fields. Word insists on the order of the elements within a w:pPr or a w:rPr. #}

{% macro runs(text, style="") -%}
{% for part, is_blank in text | split_at_blanks %}{% for piece, is_leftward in part | stretches -%}
<w:r>
{%- if style or is_blank or is_leftward %}<w:rPr>
{%- if style or is_blank %}<w:rStyle w:val="{{ 'ToComplete' if is_blank else style }}"/>{% endif %}
{%- if is_leftward %}<w:rtl/>{% endif %}</w:rPr>
{%- endif %}
{%- for line in piece.split("\n") %}{% if not loop.first %}<w:br/>{% endif %}<w:t xml:space="preserve">{{ line }}</w:t>{% endfor -%}
</w:r>
{%- endfor %}{% endfor %}
{%- endmacro %}

{# In a paragraph that runs from right to left, Word's "right" is the left. #}
{% macro p(style, text="", keep=false, bold=false, before="", after="") -%}
<w:p><w:pPr><w:pStyle w:val="{{ style }}"/>
{%- if keep %}<w:keepNext/>{% endif %}
{%- if not before and text is right_to_left %}<w:bidi/><w:jc w:val="{{ 'left' if style == 'TableFigure' else 'center' if style == 'TableCentre' else 'right' }}"/>{% endif -%}
</w:pPr>{{ before }}{{ runs(text, "Strong" if bold else "") }}{{ after }}</w:p>
{%- endmacro %}

{% macro tab() %}<w:r><w:tab/></w:r>{% endmacro %}

{% macro begin_field(code) -%}
<w:r><w:fldChar w:fldCharType="begin"/></w:r><w:r><w:instrText xml:space="preserve"> {{ code }} </w:instrText></w:r><w:r><w:fldChar w:fldCharType="separate"/></w:r>
{%- endmacro %}

{% macro end_field() %}<w:r><w:fldChar w:fldCharType="end"/></w:r>{% endmacro %}

{% macro field(code, shown="") -%}
{{ begin_field(code) }}{{ runs(shown | string) }}{{ end_field() }}
{%- endmacro %}

{# Word numbers the headings itself, so that they stay right when parts are moved. #}
{% macro heading(style, numbered, new_page=false) %}
{% set id = next_id() %}
<w:p><w:pPr><w:pStyle w:val="{{ style }}"/>{% if new_page %}<w:pageBreakBefore/>{% endif %}</w:pPr>
<w:bookmarkStart w:id="{{ id }}" w:name="{{ numbered | anchor }}"/>{{ runs(numbered.partition(" ")[2]) }}<w:bookmarkEnd w:id="{{ id }}"/></w:p>
{% endmacro %}

{% macro caption(kind, number, text) -%}
{{ p("Caption", ". " ~ text, before=runs(kind ~ " ") + field("SEQ " ~ kind ~ " \\* ARABIC", number)) }}
{%- endmacro %}

{# `half` is "l" or "r", to cut off that half. #}
{% macro drawing(picture, description, half="") -%}
{% set id, width = next_id(), picture.width // (2 if half else 1) %}
<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0"><wp:extent cx="{{ width }}" cy="{{ picture.height }}"/><wp:docPr id="{{ id }}" name="Chart {{ id }}" descr="{{ description }}"/>
<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>
<pic:nvPicPr><pic:cNvPr id="{{ id }}" name="Chart {{ id }}"/><pic:cNvPicPr/></pic:nvPicPr>
<pic:blipFill><a:blip r:embed="{{ picture.relationship }}"/>{% if half %}<a:srcRect {{ half }}="50000"/>{% endif %}<a:stretch><a:fillRect/></a:stretch></pic:blipFill>
<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext cx="{{ width }}" cy="{{ picture.height }}"/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>
</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>
{%- endmacro %}

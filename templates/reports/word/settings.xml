<w:settings xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
{# Only Word knows where its pages will break, so it fills in the contents' page numbers. #}
{% if contents %}<w:updateFields w:val="true"/>{% endif %}
<w:compat>
{% for name, value in [("compatibilityMode", 15), ("overrideTableStyleFontSizeAndJustification", 1)] %}
<w:compatSetting w:name="{{ name }}" w:uri="http://schemas.microsoft.com/office/word" w:val="{{ value }}"/>
{% endfor %}
</w:compat>
</w:settings>

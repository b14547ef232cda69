<w:settings xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
{# Only Word knows where its pages will break, so it fills in the contents' page numbers. #}
{% if contents %}<w:updateFields w:val="true"/>{% endif %}
<w:compat><w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>
</w:settings>

<x><Relationship Id="a" Target="workbook.xml"/><sheets><sheet name="S" r:id="a" state="visible"/></sheets>
<si><t>up</t></si><si><r><t>do</t></r><r><t>wn</t></r></si>
<numFmts><numFmt numFmtId="164" formatCode="[$-409]d-mmm"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs>
<sheetData><row r="1"><c r="B1" t="s"><v>0</v></c><c t="s"><v>1</v></c></row>
<row><c t="s"><v>0</v></c><c s="0"><v>0.75</v></c><c t="n"><f>1-B2</f><v>0.25</v></c></row>
<row r="3"><c t="inlineStr"><is><t>down</t></is></c><c t="str"><v>1/2</v></c><c><v>0.5</v></c></row></sheetData></x>

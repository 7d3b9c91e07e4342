\ A day in a bakery, in trays. The figures are made up.
Maximize
 profit: 30 bread + 55 cakes + 40 pies
Subject To
 oven:   1 bread + 2 cakes + 1.5 pies <= 40
 flour:  5 bread + 2 cakes + 3 pies <= 130
 labour: 0.5 bread + 2 cakes + 1 pies <= 36
Bounds
 bread >= 8
End

\ The same bakery sets the price of its cakes too, and sells fewer if that is higher.
Maximize
 profit: 30 bread - 25 cakes + 40 pies + [ 2 price * cakes ] / 2
Subject To
 oven:   1 bread + 2 cakes + 1.5 pies <= 40
 flour:  5 bread + 2 cakes + 3 pies <= 130
 labour: 0.5 bread + 2 cakes + 1 pies <= 36
 demand: cakes + 0.25 price <= 35
Bounds
 bread >= 8
 price <= 140
Generals
 bread cakes pies
End

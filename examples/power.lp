\ One day of a power system, in MW and in money for each hour. The figures are made up.
Minimize
 cost: 14 wind + 6 solar + 11 gas + 35 gas_day + 35 gas_night + 250 short_day + 250 short_night
Subject To
 land:        wind + 0.4 solar <= 1500
 day:         0.35 wind + 0.4 solar + gas_day + short_day >= 900
 night:       0.35 wind + gas_night + short_night >= 620
 plant_day:   gas_day - gas <= 0
 plant_night: gas_night - gas <= 0
End

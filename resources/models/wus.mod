# Western United States (Ritsema and Lay, 1995)
# thick_km vp_km_s qp vs_km_s qs rho_g_cm3
4    4.52  500   2.61  250  2.39
28   6.21  500   3.59  250  2.76
20   7.73  1000  4.34  500  3.22
700  7.64  1000  4.29  500  3.19

# Central United States (Herrmann, Benz and Ammon, 2011)
# thick_km vp_km_s qp vs_km_s qs rho_g_cm3
1    5.00  581    2.89  258    2.50
9    6.10  625    3.52  275.5  2.73
10   6.40  671.1  3.70  275.5  2.82
20   6.70  671.1  3.87  297.6  2.90
700  8.15  515.4  4.70  232    3.36

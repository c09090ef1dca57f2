"""Published results. A staircase is in test order, with X for a failure and O for a run-out."""

# Kim and Kong 2016, doi 10.3795/KSME-A.2016.40.8.751: the paper's counts, in a reconstructed order.
S34MNV = "283O 303X 283O 303X 283O 303O 323X 303X 283O 303X 283O 303X"
# The worked example of ISO 12107, as recalled.
ISO_12107 = "500O 520X 500X 480O 500O 520O 540X 520X 500O 520X 500X 480O 500O 520O 540X"
# The example of IACS UR M53 Appendix IV, as recalled: counts only.
IACS = "350O 375X 350O 375X 350O 375X 375O 400X 400O 425X"
# Dixon and Mood 1948, J. Am. Stat. Assoc. 43, as recalled: counts only.
DIXON_MOOD_1948 = "2X " + "1.7X " * 10 + "1.4X " * 18 + "1.1X " * 2 + "1.4O " * 9 + "1.1O " * 18 + "0.8O " * 2
# Gorla et al. 2017, gear teeth, kN.
GEAR = "42X 41X 40X 39O 40O 41X 40O 41O 42X 41O 42X 41O 42X"
# Neyer 1994, Technometrics 36: uneven levels.
NEYER = "1O 1.2O 1.4O 1.8O 2.6O 4.2X 3.4O 3.8O 4O 4.1O 4.28O 4.52O 5.55X 5.24O 6.37X 6.08O 7.38X 7.09X 6.89X 6.74X"

# Stresses and lives, where 1e7 cycles is a run-out.
# Yoon and Zhang 2008, doi 10.3795/KSME-A.2008.32.12.1055: Tables 1 and 2, and A and B of Table 3.
PROPELLERS = {
    "hbsc1": (
        [176.4, 163.4, 130.7, 104.6, 85.0, 65.4, 45.8, 19.6],
        [1461, 12534, 26388, 92142, 171153, 480136, 4999041, 1e7],
        (316.12, -42.12),
    ),
    "hbsc1-peened": (
        [160.6, 137.7, 114.7, 91.8, 73.4, 55.1, 45.9, 41.3],
        [9833, 75611, 159647, 761665, 902417, 4106621, 8911268, 1e7],
        (329.21, -41.17),
    ),
    # The paper's line leaves out the eighth row, a run-out at 19.6 MPa.
    "aibc3": (
        [176.4, 163.4, 130.7, 104.6, 85.0, 65.4, 45.8],
        [14832, 35583, 96609, 97139, 545213, 1311585, 1e7],
        (367.92, -48.05),
    ),
    "aibc3-peened": (
        [183.6, 160.6, 137.7, 114.7, 91.8, 73.4, 64.3, 57.3],
        [33219, 69921, 105121, 536218, 3853640, 5016276, 8921154, 1e7],
        (378.57, -45.30),
    ),
}
# The worked example of ASTM E739 (recalled): strain amplitudes and lives.
E739 = (
    [0.01636, 0.01609, 0.00675, 0.00682, 0.00179, 0.0016, 0.00165, 0.00053, 0.00054],
    [168, 200, 1000, 1180, 4730, 8035, 5254, 28617, 32650],
)

"""The names that users cannot take for their own parts and parameters. These lists never grow.

A user's program may already use a name that a later release builds in. It then keeps the user's
meaning, and the built-in parts that would clash with it are set aside.
"""

# ruff: noqa: SIM905 (one name to a line would make this page five times as long)

MODELS = frozenset(
    """thermionic linear-barrier image-force thermionic-diffusion diffusion interface-layer patches
    gaussian thermionic-field two-barrier""".split()
)
"""No outside model can have one of these names."""

PARTS = MODELS | frozenset(
    """double-gaussian tunnelling activated-shunt excess-diode hopping low-patch poole-frenkel
    power-law recombination shunt trap-tunnelling back-contact epilayer freeze-out
    resistance-scatter resistor space-charge graded-doping uniform-doping drift mobility-law
    resistance-law self-heating t0""".split()
)
"""No outside component can have one of these names."""

COMMON_PARAMETERS = frozenset(
    """phi_b i_s n i_offset c_stray area richardson doping eps_r n_band_300 n_minority_band_300
    m_eff e_g e_g_tc mobility_ratio eps_optical noise_forward noise_reverse noise_cv noise_rac
    noise_is noise_n r_s r_sh""".split()
)
"""No outside model can define one of these."""

PARAMETERS = COMMON_PARAMETERS | frozenset(
    """d_g sigma_g f_g sigma_s rho2 rho3 c_i theta n_ss sigma rho delta_v e00 m_t phi_b2 n2 r_s2
    fraction e_sh i_x v_x e_x j_h t_h a_h d_lp f_lp n_lp r_lp j_pf phi_pf kappa i_p m_p e_p tau j_t
    phi_t e_t i_c v_c e_c x_epi r_lead r_epi r_f e_f r_spread r_shift i_sc m_sc doping_ratio x_d
    phi_tc mobility_exponent r_s_exponent r_th t0""".split()
)
"""No outside component can define one of these."""

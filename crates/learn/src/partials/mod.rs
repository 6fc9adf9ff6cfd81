//! Frequencies from a subspace (Cerbu and Cella 2024, appendix B).

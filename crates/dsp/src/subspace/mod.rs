//! Delay embedding and subspace tracking (Cerbu and Cella 2024).

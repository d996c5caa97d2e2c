//! The file formats of roundsym: bytes to syntax trees with spans.

//! Backend-agnostic pipeline descriptions, keys and compatibility rules.

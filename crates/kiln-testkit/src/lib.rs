//! The harness for Kiln's GPU tests.

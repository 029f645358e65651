//! Recording parts of one list on several threads, or for another queue.

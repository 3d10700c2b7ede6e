"""Problems, plans and jobs: immutable, and validated once."""

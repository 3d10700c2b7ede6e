"""From solids to blocking, contacts, supports, fasteners and groups."""

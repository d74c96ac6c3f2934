"""Files about known nodes: `communities`, `budgets` and `seeds`, all read as `keyed` rows."""

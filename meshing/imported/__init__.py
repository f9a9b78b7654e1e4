"""Making a mesh that the user brings fit for a crack."""

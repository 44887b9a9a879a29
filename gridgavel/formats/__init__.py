"""Files that come in: YAML documents, other programs' formats, and the manifests of stored folders."""

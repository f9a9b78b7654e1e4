"""The studies that come with the package. Every module here is searched for them."""

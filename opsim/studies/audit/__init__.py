"""Whether signals and balises warn each train early enough."""

"""Why a train of a saved run was late."""

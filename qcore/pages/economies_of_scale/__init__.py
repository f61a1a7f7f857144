"""Why a larger pool of servers waits less."""

"""Unit commitment and power flow, which the pool's clearing and self-scheduling share."""

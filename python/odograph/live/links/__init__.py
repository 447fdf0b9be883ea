"""Where bytes come from and where lines go. Each link runs on a thread of its own."""

"""What a file gives grounds for: `inspect`, and the hints in errors."""

"""What a file or an object holds, before it is known what that means."""

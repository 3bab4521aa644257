# A changed or deleted catalogue alters specs that did not change themselves. So the hooks take no file
# names, and search on every commit. `args` names the folders to search.
- id: specgen-check
  name: specgen check
  description: Fail if a design is below its availability target.
  entry: specgen check
  args: [.]
  language: python
  pass_filenames: false
  always_run: true

- id: specgen-validate
  name: specgen validate
  description: Look for errors in availability specs, without judging them.
  entry: specgen validate
  args: [.]
  language: python
  pass_filenames: false
  always_run: true

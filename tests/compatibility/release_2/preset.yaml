inner: {method: panoc_plus}
penalty: {policy: classic}
phases: {barrier: false, retry: true}
lowering: true

# Whoever can call a bidder can learn its costs from its bids.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: only-the-auctioneer-calls-bidders}
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/component: bidder}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/component: auctioneer}
      ports: [{port: 9001}]

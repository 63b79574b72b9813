# One run on a Ray cluster that KubeRay creates and removes: kubectl apply -f deploy/rayjob.yaml
# It needs KubeRay 1.6 or later.
# Name your own image (see Dockerfile) and bucket, and put the AWS_* variables in the secret.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: pvrp
spec:
  entrypoint: python -m solver instance=city time_limit=600 output=s3://my-bucket/pvrp resume=true
  backoffLimit: 3  # a job that loses its head goes on from its checkpoint
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token  # Ray asks for one, and only then does KubeRay make it and hand it to every pod
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"  # the head's cores are for the driver and the archive
      template:
        spec:
          containers:
            - name: head
              image: pvrp-solver:latest
              envFrom:
                - secretRef: {name: pvrp-storage}
              resources:
                limits: {cpu: "2", memory: 4Gi}
    workerGroupSpecs:
      - groupName: searchers
        replicas: 4
        minReplicas: 4
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: pvrp-solver:latest
                resources:
                  limits: {cpu: "8", memory: 4Gi}
